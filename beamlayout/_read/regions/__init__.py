"""From a user's table of features to clean, named and weighted regions."""
