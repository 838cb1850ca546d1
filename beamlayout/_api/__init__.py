"""The public face: thin classes and functions over the records and the folders below."""
