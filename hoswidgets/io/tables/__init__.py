"""Text tables and sheets: from lines to named columns of numbers."""
