"""What follows a layout: the downlink, and a plan of channels and powers with its check."""
