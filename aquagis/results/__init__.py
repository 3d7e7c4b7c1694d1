"""What a run found, in the shape that every output reads. Exporters compute nothing."""
