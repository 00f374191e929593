"""Text tables and workbooks. `opening` finds one in a file, and gives a `Table`."""
