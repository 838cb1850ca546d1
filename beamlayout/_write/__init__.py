"""One module for each output format, the styles, and safe writing."""
