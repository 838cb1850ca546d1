"""The methods. Each is a function of a `Search`, and sees arrays: never a GeoDataFrame or a path."""
