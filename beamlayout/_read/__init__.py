"""From a file to a table, from a table to clean regions, and from a result file to its layout."""
