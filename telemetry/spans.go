package telemetry

import (
	"context"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/sekisho-go/sekisho"
)

// maxTargets keeps the span of a decision on thousands of IDs small enough to export.
const maxTargets = 20

type spans struct {
	tracer    trace.Tracer
	revealIDs bool
}

// decision records a span after the fact, with the decision's own start and end.
func (s spans) decision(ctx context.Context, d sekisho.Decision) context.Context {
	ctx, span := s.tracer.Start(ctx, "sekisho.decide", trace.WithTimestamp(d.Start))
	end := d.Start.Add(d.Duration)
	if span.IsRecording() {
		span.SetAttributes(
			operationKey.String(operationLabel(d.Operation)),
			outcomeKey.String(d.Outcome),
			reasonKey.String(d.Reason),
			attribute.String("sekisho.object", d.Object),
			attribute.String("sekisho.action", d.Action),
			attribute.Int("sekisho.target.count", len(d.Targets)),
			attribute.Int64("sekisho.revision", d.Revision),
		)
		if s.revealIDs {
			span.SetAttributes(
				attribute.String("sekisho.subject", d.Subject.String()),
				attribute.StringSlice("sekisho.targets", d.Targets[:min(len(d.Targets), maxTargets)]),
			)
		}
		// A denial is an answer; only a failure to decide marks the span.
		if d.Err != nil {
			span.SetStatus(codes.Error, d.Reason)
			if s.revealIDs {
				span.RecordError(d.Err, trace.WithTimestamp(end))
			}
		}
	}
	span.End(trace.WithTimestamp(end))
	return ctx
}
