site_name: rdfrr-store
site_description: An rdflib store that reasons when you ask
use_directory_urls: false  # so that site/index.html opens without a server
theme:
  name: readthedocs
  highlightjs: false  # it would come from another host
  navigation_depth: 3
hooks: [docs/site_pages.py]
exclude_docs: |
  *.py
  __pycache__/
extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - toc:
      # The anchors that code hosts make, so that a link works in both places.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            members_order: source
            filters: ["!^_"]
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            show_labels: false
            show_attribute_values: false
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}

nav:
  - Overview: index.md
  - Start:
      - tutorial.md
      - rdflib.md
      - coming-from.md
  - Ask:
      - queries.md
      - mistakes.md
      - entailment.md
      - values.md
      - proofs-and-trust.md
  - Rules and logic:
      - rules.md
      - shacl.md
      - swrl-and-rif.md
      - clauses.md
      - description-logic.md
  - Data:
      - files.md
      - storage.md
      - large-stores.md
      - remote.md
      - serving.md
  - Reference:
      - api.md
      - command-line.md
      - glossary.md
      - changelog.md
  - The project:
      - performance.md
      - conformance.md
      - architecture.md
