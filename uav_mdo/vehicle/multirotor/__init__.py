"""The multirotor, sized part by part."""
