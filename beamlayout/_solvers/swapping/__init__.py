"""A search over listed beams, which exchanges one beam at a time, with conflicts and bare regions at a price."""
