"""The former place of `spin2.numerics.nodes`."""

from spin2.numerics.nodes import differentiation, mapped, radau_nodes  # noqa: F401
