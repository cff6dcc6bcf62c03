package editor

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/lint"
	"github.com/sekisho-go/sekisho/internal/phrase"
)

// lookupBatch keeps a host's "WHERE id IN (…)" within every database's limit.
const lookupBatch = 1000

// nobodies reports the rows of people whom the directory does not know, and of groups that nobody is in.
func (v *view) nobodies(ctx context.Context, rows []adapter.StoredRow) []lint.Finding {
	bySubject, inUse := map[string][]adapter.Row{}, map[string]bool{}
	for _, stored := range rows {
		if row := stored.Row; v.readable(row) && !v.index.Ended(row) {
			subject := v.subjectField(row)
			bySubject[subject] = append(bySubject[subject], row)
			if row.Type == grantType {
				inUse[roleField(row.WithoutEnd())] = true
			} else {
				inUse[subject] = true
			}
		}
	}
	var people []string
	var findings []lint.Finding
	for _, subject := range slices.Sorted(maps.Keys(bySubject)) {
		switch {
		case lint.Respelled(subject, v.editor.UserPrefix) != subject: // it has a finding already
		case !v.role(subject):
			people = append(people, subject)
		case !inUse[subject] && v.deserted(subject, bySubject[subject]):
			findings = append(findings, lint.NewFinding(emptyGroup, lint.Warning, bySubject[subject],
				phrase.New("%q is taken for a group, and nobody is in it; a person is written as %q", subject, v.editor.UserPrefix+"ID")))
		}
	}
	unknown, err := v.unlisted(ctx, people)
	if err != nil {
		v.checker.Logger().WarnContext(ctx, "sekisho: looking up people's names failed", "error", err)
		return append(findings, lint.NewFinding(lint.Unfinished, lint.Warning, nil,
			phrase.New("the directory of people did not answer, so there may be people whom it does not know")))
	}
	for _, person := range unknown {
		findings = append(findings, lint.NewFinding(unknownPerson, lint.Warning, bySubject[person],
			phrase.New("the directory does not know %q, who may be mistyped or may have left", person)))
	}
	return findings
}

// deserted reports whether a name that may be a person's is a group with no member where its grants are.
// Members elsewhere are out of the caller's sight, so they do not count. team:new is a group on purpose.
func (v *view) deserted(name string, grants []adapter.Row) bool {
	if !v.standard() || v.editor.UserPrefix == "" || strings.Contains(name, ":") || v.declaredRole(name) {
		return false
	}
	around := map[string]bool{}
	for _, row := range grants {
		maps.Copy(around, setOf(v.chains[v.domainField(row)]))
	}
	for member := range v.index.GrantsTo(name) {
		if around[member.Domain] {
			return false
		}
	}
	return true
}

// unlisted returns the people whom the host's directory leaves out, if there is one.
func (v *view) unlisted(ctx context.Context, people []string) (unknown []string, err error) {
	if v.editor.Lookup == nil {
		return nil, nil
	}
	for some := range slices.Chunk(people, lookupBatch) {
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
