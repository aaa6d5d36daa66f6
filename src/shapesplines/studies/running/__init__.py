"""Plan and make the fits, and store them under the code that produced them."""
