librowmerge_core_la_SOURCES += \
  src/analyze/adjacency.c \
  src/analyze/analyze.c \
  src/analyze/cost.h \
  src/analyze/dense.c \
  src/analyze/dense.h \
  src/analyze/draft.h \
  src/analyze/finish.c \
  src/analyze/fronts.c \
  src/analyze/graph.c \
  src/analyze/graph.h \
  src/analyze/minimum_degree.c \
  src/analyze/models.c \
  src/analyze/nodes.c \
  src/analyze/ordering.c \
  src/analyze/ordering.h \
  src/analyze/pattern.h \
  src/analyze/plan.h \
  src/analyze/row_order.c \
  src/analyze/scratch.c \
  src/analyze/scratch.h \
  src/analyze/shape.c \
  src/analyze/tree.c \
  src/analyze/tree.h \
  src/analyze/validate.c
