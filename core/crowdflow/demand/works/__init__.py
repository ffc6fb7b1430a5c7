"""What streets, ground, closures and obstacles do to the walking network."""
