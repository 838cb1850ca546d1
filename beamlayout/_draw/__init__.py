"""A layout as a picture and as a report. Writes no file."""
