"""An area's service, published for journey planners."""
