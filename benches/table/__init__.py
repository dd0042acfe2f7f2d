"""The benchmark table: Snapback beside its peers, each figure with its target."""
