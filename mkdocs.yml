# `make docs`. The hooks make the README the first page, and put the docstrings into docs/api.md.
site_name: irex
site_dir: build/docs
use_directory_urls: false  # So that the pages can be opened as files.
hooks: [docs/mkdocs_hooks.py]
extra_css: [mkdocs.css]
exclude_docs: |
  *.py
  __pycache__/

theme:
  name: readthedocs
  highlightjs: false  # It would be fetched. Pygments colours the code instead.
  navigation_depth: 3

# With --strict, a warning fails the build.
validation:
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The anchors that a git host gives to headings.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - mkdocstrings:
      handlers:
        python:
          paths: [driver]
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_if_no_docstring: true  # The fields of a value.
            filters: ["!^_"]
            members_order: source
            separate_signature: true
            show_signature_annotations: true
            signature_crossrefs: true
            line_length: 80
