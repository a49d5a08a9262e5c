"""From a strain, news or Weyl scalar in time to a wave at rest at both ends, and to its data set."""
