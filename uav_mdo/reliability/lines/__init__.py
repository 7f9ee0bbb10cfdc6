"""Line sampling from known design points: the method `frugal`."""
