package editor

import (
	"context"
	"maps"
	"slices"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/editing/lint"
)

// nobodies reports the rows of people whom the directory does not know, and of groups that nobody is in.
func (v *view) nobodies(ctx context.Context, rows []adapter.StoredRow) ([]lint.Finding, error) {
	bySubject, filled := map[string][]adapter.Row{}, map[string]bool{}
	for _, stored := range rows {
		if row := stored.Row; v.readable(row) && !v.index.Ended(row) {
			subject := v.subjectField(row)
			bySubject[subject], filled[v.filledBy(row)] = append(bySubject[subject], row), true
		}
	}
	var people, groups []string
	for _, subject := range slices.Sorted(maps.Keys(bySubject)) {
		switch {
		case lint.Respelled(subject, v.editor.UserPrefix) != subject: // it has a finding already
		case !v.role(subject):
			people = append(people, subject)
		case !filled[subject] && v.mayBeAPerson(subject):
			groups = append(groups, subject)
		}
	}
	findings, err := v.emptyGroupFindings(ctx, groups, bySubject)
	return append(findings, v.unknownPeople(ctx, people, bySubject)...), err
}

func (v *view) unknownPeople(ctx context.Context, people []string, rows map[string][]adapter.Row) []lint.Finding {
	unknown, err := v.unlisted(ctx, people)
	if err != nil {
		v.checker.Logger().WarnContext(ctx, "sekisho: looking up people's names failed", "error", err)
		return []lint.Finding{lint.NewFinding(lint.Unfinished, lint.Warning, nil,
			phrase.New("the directory of people did not answer, so there may be people whom it does not know"))}
	}
	return mapped(unknown, func(person string) lint.Finding {
		return lint.NewFinding(unknownPerson, lint.Warning, rows[person],
			phrase.New("the directory does not know %q, who may be mistyped or may have left", person))
	})
}

// unlisted returns the people whom the host's directory leaves out, if there is one.
func (v *view) unlisted(ctx context.Context, people []string) (unknown []string, err error) {
	if v.editor.Lookup == nil {
		return nil, nil
	}
	for some := range slices.Chunk(people, lookedUpAtOnce) {
		names, err := v.editor.Lookup(ctx, v.caller, some)
		if err != nil {
			return nil, err
		}
		for _, person := range some {
			if _, known := names[person]; !known && !v.isSuper(person) {
				unknown = append(unknown, person)
			}
		}
	}
	return unknown, nil
}
