"""One study sized for several layouts or kinds of vehicle, at one mission or along a sweep."""
