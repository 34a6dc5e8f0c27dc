"""The benchmark: the node beside osmo-hlr, a bare echo and the disk."""
