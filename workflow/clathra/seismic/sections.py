"""These names live in ``clathra.earth.sections``, and can be imported from here too."""

from clathra.earth.sections import lazy_section, section_like, sections_like, traces_of

__all__ = ["lazy_section", "section_like", "sections_like", "traces_of"]
