// Package telemetry reports an authorizer's work to OpenTelemetry. It uses the API
// alone, so you choose the SDK and the exporters. A program that does not import
// this package links no OpenTelemetry.
//
// # Spans
//
// Each decision is a span named sekisho.decide, under the caller's span. It is recorded
// afterwards, with the decision's own start and end. So a span from your database driver
// is its sibling, not its child. An error sets its status, and a denial does not.
//
//	sekisho.operation, sekisho.object, sekisho.action  what was asked
//	sekisho.outcome, sekisho.reason                    as in sekisho.Decision
//	sekisho.target.count, sekisho.revision
//	sekisho.subject, sekisho.targets (the first 20)    only with Config.RevealIDs
//
// # Metrics
//
//	name                          type       labels
//	sekisho.decisions             counter    sekisho.operation, sekisho.outcome, sekisho.reason
//	sekisho.decision.duration     histogram  sekisho.operation, sekisho.outcome
//	sekisho.revision              gauge
//	sekisho.outside_edits         counter
//	sekisho.shadow.disagreements  counter    sekisho.operation, sekisho.outcome
//
// Durations are in seconds, with buckets from 25 µs to 5 s. Only the instance that takes
// in an outside edit counts it, so sum that counter over the instances. The outcome of
// a disagreement is Sekisho's.
//
// The operation is a declared name, or _OTHER for Enforce and bare actions. No subject, ID
// or other text from a caller becomes a label, so your declarations fix the number of series.
package telemetry

import (
	"context"
	"fmt"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/trace"

	"github.com/sekisho-go/sekisho"
)

const scope = "github.com/sekisho-go/sekisho/telemetry"

const (
	operationKey = attribute.Key("sekisho.operation")
	outcomeKey   = attribute.Key("sekisho.outcome")
	reasonKey    = attribute.Key("sekisho.reason")
)

// Config says where to report. Its zero value uses OpenTelemetry's global
// providers, and keeps subjects and IDs out of traces.
type Config struct {
	TracerProvider trace.TracerProvider
	MeterProvider  metric.MeterProvider

	// RevealIDs adds the subject, the targets and an error's text to spans,
	// where anyone who can read traces will see them.
	RevealIDs bool
}

// Hooks returns hooks for [sekisho.Config]. Install the meter provider before you call
// sekisho.New, or the revision goes unreported until it next changes.
func Hooks(config Config) (sekisho.Hooks, error) {
	if config.TracerProvider == nil {
		config.TracerProvider = otel.GetTracerProvider()
	}
	if config.MeterProvider == nil {
		config.MeterProvider = otel.GetMeterProvider()
	}
	m, err := newMetrics(config.MeterProvider.Meter(scope))
	if err != nil {
		return sekisho.Hooks{}, fmt.Errorf("creating the authorizer's metrics: %w", err)
	}
	s := spans{tracer: config.TracerProvider.Tracer(scope), revealIDs: config.RevealIDs}
	return sekisho.Hooks{
		Decision: func(ctx context.Context, d sekisho.Decision) {
			// In the span's context, so that an exemplar leads to this decision.
			m.decision(s.decision(ctx, d), d)
		},
		Disagreement: m.disagreement,
		Revision:     m.revision,
		OutsideEdit:  m.outsideEdit,
	}, nil
}
