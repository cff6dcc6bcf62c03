package editor

import (
	"context"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/editing/lint"
)

// The codes of findings that only the host's kinds and directory can give.
const (
	missingDomain = "missing-domain"
	unknownKind   = "unknown-kind"
	unknownPerson = "unknown-person"
	emptyGroup    = "empty-group"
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
	findings := lint.Run(rows, v.model, v.checker.Now(), e.UserPrefix, lint.Sources(v.checker.DeclaredGrants(), everyone, signedIn)...)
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
	nobodies, err := v.nobodies(ctx, rows)
	if err != nil {
		return List[Finding]{}, err
	}
	findings = append(findings, nobodies...)
	list := listOf(v, findings, page, func(f lint.Finding) Finding {
		listed := maxNested
		if f.Code == lint.Ended {
			listed = maxListed // they are there to be removed
		}
		return Finding{Code: f.Code, Severity: f.Severity, Rows: v.rows(first(f.Rows, listed)), RowCount: len(f.Rows)}
	})
	for i, f := range pageOf(findings, page) {
		v.tell(&list.Items[i].Message, f.Phrase)
	}
	return list, v.finish(ctx)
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
			findings = append(findings, lint.NewFinding(code, lint.Error, nil, phrase.New("these rows grant nothing: %v", v.stale(domain))))
		}
		finding := &findings[position[domain]]
		finding.Rows = append(finding.Rows, stored.Row)
	}
	return findings, nil
}
