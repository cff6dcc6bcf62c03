package telemetry_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/metric"
	metricnoop "go.opentelemetry.io/otel/metric/noop"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/sekishotest"
	"github.com/sekisho-go/sekisho/telemetry"
)

var (
	project     = matcher.Domain[int64]("project", "projects")
	editProject = sekisho.Define("project.edit", project).Needs("project", "Edit")
)

// observed is a real authorizer that reports to the real SDK.
type observed struct {
	db     *gorm.DB
	authz  *sekisho.Authorizer
	hooks  sekisho.Hooks
	tracer *sdktrace.TracerProvider
	spans  *tracetest.SpanRecorder
	reader *sdkmetric.ManualReader
}

func observe(t *testing.T, revealIDs bool, more ...sekisho.Hooks) *observed {
	t.Helper()
	o := &observed{db: testdb.SQLite(t), spans: tracetest.NewSpanRecorder(), reader: sdkmetric.NewManualReader()}
	o.tracer = sdktrace.NewTracerProvider(sdktrace.WithSpanProcessor(o.spans))
	var err error
	o.hooks, err = telemetry.Hooks(telemetry.Config{
		TracerProvider: o.tracer, MeterProvider: sdkmetric.NewMeterProvider(sdkmetric.WithReader(o.reader)), RevealIDs: revealIDs,
	})
	must(t, err)
	must(t, o.db.Exec("CREATE TABLE projects (id INTEGER PRIMARY KEY); INSERT INTO projects VALUES (1), (2)").Error)
	policies, err := adapter.New(t.Context(), o.db, adapter.Config{})
	must(t, err)
	o.authz = sekishotest.New(t, o.db, sekisho.Config{
		Operations: []sekisho.AnyOperation{editProject}, Adapter: policies, CompareEvery: -1, Hooks: append(more, o.hooks),
	}, "p, user:ann, project:1, project, Edit")
	return o
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// series returns each series of a metric by its labels: a value, or a histogram's count.
func (o *observed) series(t *testing.T, name string) map[string]int64 {
	t.Helper()
	values := map[string]int64{}
	key := func(set attribute.Set) string {
		return strings.ReplaceAll(set.Encoded(attribute.DefaultEncoder()), "sekisho.", "")
	}
	switch data := o.metric(t, name).(type) {
	case metricdata.Sum[int64]:
		for _, point := range data.DataPoints {
			values[key(point.Attributes)] = point.Value
		}
	case metricdata.Gauge[int64]:
		for _, point := range data.DataPoints {
			values[key(point.Attributes)] = point.Value
		}
	case metricdata.Histogram[float64]:
		for _, point := range data.DataPoints {
			values[key(point.Attributes)] = int64(point.Count)
		}
	}
	return values
}

func (o *observed) metric(t *testing.T, name string) metricdata.Aggregation {
	t.Helper()
	var collected metricdata.ResourceMetrics
	must(t, o.reader.Collect(t.Context(), &collected))
	for _, m := range collected.ScopeMetrics[0].Metrics {
		if m.Name == name {
			return m.Data
		}
	}
	return nil
}

func (o *observed) want(t *testing.T, name string, want map[string]int64) {
	t.Helper()
	if diff := cmp.Diff(want, o.series(t, name)); diff != "" {
		t.Errorf("%s (-want +got):\n%s", name, diff)
	}
}

func attributesOf(span sdktrace.ReadOnlySpan) map[string]any {
	values := map[string]any{}
	for _, kv := range span.Attributes() {
		values[string(kv.Key)] = kv.Value.AsInterface()
	}
	return values
}

func TestASpanIsTheCallersChildAndHasTheDecisionsOwnTimes(t *testing.T) {
	var decision sekisho.Decision
	o := observe(t, false, sekisho.Hooks{Decision: func(_ context.Context, d sekisho.Decision) { decision = d }})
	ctx, parent := o.tracer.Tracer("test").Start(t.Context(), "request")
	if err := editProject.Authorize(ctx, o.authz, "user:ann", 1, 2); !errors.Is(err, sekisho.ErrDenied) {
		t.Fatal(err)
	}
	span := o.spans.Ended()[0]
	if span.Name() != "sekisho.decide" || span.Parent().SpanID() != parent.SpanContext().SpanID() || span.Status().Code != codes.Unset {
		t.Errorf("the span is %q, under %v, with the status %v", span.Name(), span.Parent().SpanID(), span.Status())
	}
	if !span.StartTime().Equal(decision.Start) || span.EndTime().Sub(span.StartTime()) != decision.Duration {
		t.Errorf("the span runs from %v to %v; the decision from %v for %v", span.StartTime(), span.EndTime(), decision.Start, decision.Duration)
	}
	if diff := cmp.Diff(map[string]any{
		"sekisho.operation": "project.edit", "sekisho.object": "project", "sekisho.action": "Edit",
		"sekisho.outcome": "deny", "sekisho.reason": "permission", "sekisho.target.count": int64(2), "sekisho.revision": int64(1),
	}, attributesOf(span)); diff != "" {
		t.Errorf("attributes (-want +got):\n%s", diff)
	}
}

func TestSubjectsIDsAndErrorsReachSpansOnlyByOption(t *testing.T) {
	for _, reveal := range []bool{false, true} {
		o := observe(t, reveal)
		must(t, o.db.Exec("DROP TABLE projects").Error)
		ids := make([]int64, 30)
		for i := range ids {
			ids[i] = int64(i + 1)
		}
		if _, err := editProject.Can(t.Context(), o.authz, "user:ann", ids...); !errors.Is(err, sekisho.ErrUnavailable) {
			t.Fatal(err)
		}
		span := o.spans.Ended()[0]
		if status := span.Status(); status.Code != codes.Error || status.Description != "unavailable" {
			t.Errorf("the status is %v", status)
		}
		text := fmt.Sprint(attributesOf(span))
		for _, event := range span.Events() {
			set := attribute.NewSet(event.Attributes...)
			text += set.Encoded(attribute.DefaultEncoder())
		}
		for secret, want := range map[string]bool{"user:ann": reveal, "project:20": reveal, "no such table": reveal, "project:21": false} {
			if strings.Contains(text, secret) != want {
				t.Errorf("with RevealIDs %v, %q is wrongly in or out of %s", reveal, secret, text)
			}
		}
	}
}

func TestAnAnonymousSubjectIsSpelledWithoutItsNUL(t *testing.T) {
	o := observe(t, true)
	_, err := editProject.Can(t.Context(), o.authz, sekisho.Anonymous, 1)
	must(t, err)
	if got := attributesOf(o.spans.Ended()[0])["sekisho.subject"]; got != "anonymous" {
		t.Errorf("the subject is %q", got)
	}
}

func TestLabelsStayBoundedWhateverCallersSend(t *testing.T) {
	o := observe(t, true)
	for i := range 50 {
		name := fmt.Sprint("name", i)
		_, _ = editProject.Can(t.Context(), o.authz, "user:ann", 1)
		_, _ = editProject.Can(t.Context(), o.authz, sekisho.User(name), 1)
		_, _ = editProject.Can(t.Context(), o.authz, "user:ann", int64(100+i))
		_, _ = o.authz.Enforce(t.Context(), name, "project:1", name, name)
		_, _ = o.authz.Enforce(t.Context(), name, name+":1", name, name)
		_, _ = sekisho.Define(name, project).Needs(name, name).Can(t.Context(), o.authz, "user:ann", 1)
	}
	o.want(t, "sekisho.decisions", map[string]int64{
		"operation=project.edit,outcome=allow,reason=granted":   50,
		"operation=project.edit,outcome=deny,reason=permission": 50,
		"operation=project.edit,outcome=deny,reason=missing":    50,
		"operation=_OTHER,outcome=deny,reason=permission":       50,
		"operation=_OTHER,outcome=error,reason=invalid":         50,
	})
	o.want(t, "sekisho.decision.duration", map[string]int64{
		"operation=project.edit,outcome=allow": 50,
		"operation=project.edit,outcome=deny":  100,
		"operation=_OTHER,outcome=deny":        50,
		"operation=_OTHER,outcome=error":       50,
	})
}

func TestLatencyIsInSecondsWithBucketsToMatch(t *testing.T) {
	o := observe(t, false)
	for _, took := range []time.Duration{60 * time.Microsecond, 2 * time.Millisecond} {
		o.hooks.Decision(t.Context(), sekisho.Decision{Outcome: "allow", Start: time.Now(), Duration: took})
	}
	point := o.metric(t, "sekisho.decision.duration").(metricdata.Histogram[float64]).DataPoints[0]
	var bounds []float64
	for i, count := range point.BucketCounts {
		if count > 0 {
			bounds = append(bounds, point.Bounds[i])
		}
	}
	if diff := cmp.Diff([]float64{100e-6, 2.5e-3}, bounds); diff != "" {
		t.Errorf("the buckets in use (-want +got):\n%s", diff)
	}
}

func TestRevisionsAndOutsideEditsAreReported(t *testing.T) {
	o := observe(t, false)
	o.want(t, "sekisho.revision", map[string]int64{"": 1})
	o.want(t, "sekisho.outside_edits", map[string]int64{"": 0})

	must(t, o.db.Exec("INSERT INTO casbin_rule (ptype, v0, v1, v2) VALUES ('g', 'user:bob', 'editor', '*')").Error)
	must(t, o.authz.Compare(t.Context()))
	o.want(t, "sekisho.revision", map[string]int64{"": 2})
	o.want(t, "sekisho.outside_edits", map[string]int64{"": 1})
}

func TestShadowDisagreementsAreCountedBySekishosOutcome(t *testing.T) {
	o := observe(t, false)
	shadowed := editProject.Shadowed(&sekisho.Shadow{Timeout: time.Minute}, func(_ context.Context, subject sekisho.Subject, _ []int64) (bool, error) {
		return subject == "user:bob", nil
	})
	for _, subject := range []sekisho.Subject{"user:ann", "user:bob", "user:bob", "user:cyd"} {
		_, err := shadowed.Can(t.Context(), o.authz, subject, 1)
		must(t, err)
	}
	o.want(t, "sekisho.shadow.disagreements", map[string]int64{
		"operation=project.edit,outcome=allow": 1,
		"operation=project.edit,outcome=deny":  2,
	})
}

var errNoGauges = errors.New("no gauges")

type brokenProvider struct{ metricnoop.MeterProvider }

func (brokenProvider) Meter(string, ...metric.MeterOption) metric.Meter { return brokenMeter{} }

type brokenMeter struct{ metricnoop.Meter }

func (brokenMeter) Int64Gauge(string, ...metric.Int64GaugeOption) (metric.Int64Gauge, error) {
	return nil, errNoGauges
}

func TestAProvidersFailureIsReturned(t *testing.T) {
	if _, err := telemetry.Hooks(telemetry.Config{MeterProvider: brokenProvider{}}); !errors.Is(err, errNoGauges) {
		t.Errorf("got %v", err)
	}
}
