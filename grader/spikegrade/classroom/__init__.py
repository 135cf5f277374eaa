"""A whole class: from its download to its gradebook, reports and uploads."""
