"""The charts of pages and notebooks. Reports reach them through `late_charts`."""

from ufls_dsl.reports.charts.cone_charts import boundary_charts, conservativeness_chart
from ufls_dsl.reports.charts.fan_chart import scenario_fan_chart
from ufls_dsl.reports.charts.fault_charts import frequency_chart, margins_chart
from ufls_dsl.reports.charts.operation_charts import dispatch_charts, prices_chart
from ufls_dsl.reports.charts.replay_chart import event_chart
from ufls_dsl.reports.charts.savings_chart import savings_by_case_chart
from ufls_dsl.reports.charts.study_charts import case_charts
from ufls_dsl.reports.charts.trips_chart import trips_chart

__all__ = [
    "boundary_charts",
    "case_charts",
    "conservativeness_chart",
    "dispatch_charts",
    "event_chart",
    "frequency_chart",
    "margins_chart",
    "prices_chart",
    "savings_by_case_chart",
    "scenario_fan_chart",
    "trips_chart",
]
