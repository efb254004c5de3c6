"""What the views are built with: background jobs, live plots, layout and files."""
