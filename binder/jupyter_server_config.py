"""Offer the dashboard at /workbench, and in JupyterLab's launcher."""

import sys

# -P imports the installed copy, whose kernels are compiled, rather than the checkout.
# Any origin may connect, because the only way in is the proxy, which asks for Jupyter's own token.
command = [sys.executable, "-P", "-m", "hoswidgets", "serve", "--port", "{port}", "--allow-origin", "*"]

c.ServerProxy.servers = {  # noqa: F821
    "workbench": {
        "command": [*command, "--prefix", "{base_url}workbench"],
        "absolute_url": True,
        "timeout": 120,
        "launcher_entry": {"title": "hoswidgets workbench"},
    }
}
