"""Learn the geological prior from well logs: python -m hoswidgets.training LOGS -o prior.npz"""
