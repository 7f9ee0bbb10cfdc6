"""The short forms `size` and `fly`: the study that each stands for, and the briefing that it ends with."""
