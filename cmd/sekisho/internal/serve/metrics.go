package serve

import (
	"cmp"
	"context"
	"database/sql"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
)

// Metrics counts for Prometheus. No label holds a caller's text, so the declarations fix the number of series.
type Metrics struct {
	registry                  *prometheus.Registry
	decisions, requests       *prometheus.CounterVec
	decisionTime, requestTime *prometheus.HistogramVec
	revision                  prometheus.Gauge
	outsideEdits              prometheus.Counter
}

// NewMetrics also reports on the process, and on the pool of connections.
func NewMetrics(pool *sql.DB) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), collectors.NewDBStatsCollector(pool, "sekisho"))
	add := promauto.With(registry)
	seconds := []float64{100e-6, 250e-6, 500e-6, 1e-3, 2.5e-3, 5e-3, 10e-3, 25e-3, 50e-3, 0.1, 0.25, 0.5, 1, 2.5, 5}
	return &Metrics{
		registry:  registry,
		decisions: add.NewCounterVec(prometheus.CounterOpts{Name: "sekisho_decisions_total", Help: "Decisions made."}, []string{"operation", "outcome", "reason"}),
		decisionTime: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "sekisho_decision_duration_seconds", Help: "Time to decide, the query included.", Buckets: seconds,
		}, []string{"operation", "outcome"}),
		requests: add.NewCounterVec(prometheus.CounterOpts{Name: "sekisho_http_requests_total", Help: "Requests answered."}, []string{"route", "code"}),
		requestTime: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "sekisho_http_request_duration_seconds", Help: "Time to answer a request.", Buckets: seconds,
		}, []string{"route"}),
		revision:     add.NewGauge(prometheus.GaugeOpts{Name: "sekisho_revision", Help: "The revision of the policy that this instance holds."}),
		outsideEdits: add.NewCounter(prometheus.CounterOpts{Name: "sekisho_outside_edits_total", Help: "Revisions taken in from other writers of the policy table."}),
	}
}

// Hooks are for the authorizer's Config.
func (m *Metrics) Hooks() sekisho.Hooks {
	return sekisho.Hooks{
		Decision: func(_ context.Context, d sekisho.Decision) {
			operation := cmp.Or(d.Operation, "_OTHER")
			m.decisions.WithLabelValues(operation, d.Outcome, d.Reason).Inc()
			m.decisionTime.WithLabelValues(operation, d.Outcome).Observe(d.Duration.Seconds())
		},
		Revision:    func(number int64) { m.revision.Set(float64(number)) },
		OutsideEdit: func(adapter.Entry) { m.outsideEdits.Inc() },
	}
}

func (m *Metrics) counted(route string, next http.Handler) http.Handler {
	label := prometheus.Labels{"route": route}
	return promhttp.InstrumentHandlerCounter(m.requests.MustCurryWith(label), promhttp.InstrumentHandlerDuration(m.requestTime.MustCurryWith(label), next))
}

func (m *Metrics) handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}
