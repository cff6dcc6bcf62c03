package editor

import (
	"context"
	"fmt"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/lint"
)

// The codes of findings that only the host's kinds can give.
const (
	missingDomain = "missing-domain"
	unknownKind   = "unknown-kind"
)

// Finding is a likely mistake.
type Finding struct {
	Code     string        `json:"code"`
	Severity lint.Severity `json:"severity"`
	Message  string        `json:"message"`
	Rows     []*Row        `json:"rows"`
	RowCount int           `json:"row_count"`
}

// Lint finds likely mistakes. It is shown only the caller's rows, since a message may name others than its own.
func (e *Editor) Lint(ctx context.Context, caller string, page Page) (List[Finding], error) {
	v, err := e.watching(ctx, caller)
	if err != nil {
		return List[Finding]{}, err
	}
	rows, err := v.visibleRows(ctx)
	if err != nil {
		return List[Finding]{}, err
	}
	slices.SortFunc(rows, byID)
	everyone, signedIn := v.checker.Everyone()
	findings := lint.Run(rows, v.model, e.UserPrefix, lint.Sources(v.checker.DeclaredGrants(), everyone, signedIn)...)
	if v.watch.everywhere() {
		stale, err := v.staleRows(ctx, rows)
		if err != nil {
			return List[Finding]{}, err
		}
		findings = append(stale, findings...)
	} else {
		// Roles get their permissions in "*", out of this caller's sight.
		findings = slices.DeleteFunc(findings, func(f lint.Finding) bool { return f.Code == lint.EmptyRole })
	}
	return listOf(v, findings, page, func(f lint.Finding) Finding {
		return Finding{f.Code, f.Severity, f.Message, v.rows(first(f.Rows, maxNested)), len(f.Rows)}
	}), v.finish(ctx)
}

// staleRows reports, domain by domain, the rows on things that do not exist.
func (v *view) staleRows(ctx context.Context, rows []adapter.StoredRow) ([]lint.Finding, error) {
	var domains []string
	for _, stored := range rows {
		if v.readable(stored.Row) {
			domains = append(domains, v.domainField(stored.Row))
		}
	}
	if err := v.resolve(ctx, domains); err != nil {
		return nil, err
	}
	var findings []lint.Finding
	position := map[string]int{}
	for _, stored := range rows {
		domain := v.domainField(stored.Row)
		if v.rowChain(domain) != nil || !v.readable(stored.Row) || v.staleRow(stored.Row) == nil {
			continue
		}
		if _, reported := position[domain]; !reported {
			position[domain] = len(findings)
			code := missingDomain
			if kind, ok := v.checker.Kind(kindOf(domain)); !ok || !v.isDomain(kind) {
				code = unknownKind
			}
			findings = append(findings, lint.Finding{
				Code: code, Severity: lint.Error, Message: fmt.Sprintf("these rows grant nothing: %v", v.stale(domain)),
			})
		}
		finding := &findings[position[domain]]
		finding.Rows = append(finding.Rows, stored.Row)
	}
	return findings, nil
}
