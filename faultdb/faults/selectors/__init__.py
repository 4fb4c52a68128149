"""Reading the store. The number of queries never grows with the number of sections."""
