"""What a GIS asks while a design is worked on: JSON in, JSON out, and every layout a file."""
