"""Water, friction laws, the network and its solvers. Everything is in SI units."""
