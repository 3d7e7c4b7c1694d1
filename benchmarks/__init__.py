"""Speed, memory and cost, each measured beside a peer in one run."""
