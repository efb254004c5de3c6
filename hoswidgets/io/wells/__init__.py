"""A well from its files: logs, checkshots, deviation and tops."""
