"""Computing and writing a large study a batch of outlets at a time, in several processes."""
