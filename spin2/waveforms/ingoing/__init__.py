"""A strain, news or Weyl scalar as a function of advanced time, whatever spacetime it is sent into."""
