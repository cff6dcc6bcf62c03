package editor

import (
	"context"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/editing/lint"
)

// This file warns of a row for somebody who does not seem to exist. Such a row gives the person who was meant nothing.

// maxGuesses bounds the searches of the directory for whom a name may mean.
const maxGuesses = 20

// warnOfStrangers speaks once of each subject. It consults only what the caller may see.
func (v *view) warnOfStrangers(ctx context.Context, p *proposal) error {
	firstRow := map[string]int{}
	var people, others []string
	for i, row := range p.add {
		name := v.subjectField(row)
		if _, met := firstRow[name]; met || !v.readable(row) || v.index.Holds(row) || v.isSuper(name) {
			continue
		}
		firstRow[name] = i
		switch {
		case strings.Contains(name, "*"): // which has a warning of its own
		case v.editor.identity(name) || v.editor.UserPrefix == "" && v.person(name) && row.Type == grantType:
			people = append(people, name)
		case v.editor.UserPrefix != "" && (row.Type == grantType || v.editor.identity(lint.Respelled(name, v.editor.UserPrefix))):
			others = append(others, name)
		}
	}
	others, err := v.emptyAfterAdding(ctx, others, p.add)
	if err != nil {
		return err
	}
	if v.editor.UserPrefix == "" { // a new role looks like a person
		people = without(people, v.filledByAny(p.add))
	}
	strangers := append(v.notInDirectory(ctx, people), others...)
	slices.SortFunc(strangers, func(a, b string) int { return firstRow[a] - firstRow[b] })
	for n, name := range strangers {
		warning := phrase.New("%q is taken for a group and not a person, and that group has no members", name)
		if v.person(name) {
			warning = phrase.New("the directory knows nobody as %q", name)
		}
		if meant := v.meantPerson(ctx, name, n < maxGuesses); meant != "" {
			warning = v.suggestPerson(ctx, warning, meant)
		}
		if p.source == byImport {
			warning = phrase.New("%s: %s", p.place(firstRow[name]), warning)
		}
		p.warn("%s", warning)
	}
	return nil
}

// suggestPerson gives the person's name too, if the directory has one and answers.
func (v *view) suggestPerson(ctx context.Context, warning *phrase.Phrase, subject string) *phrase.Phrase {
	if v.editor.Lookup != nil {
		if names, err := v.editor.Lookup(ctx, v.caller, []string{subject}); err == nil && names[subject] != "" && names[subject] != subject {
			return phrase.New("%s; did you mean the person %s, who is %q?", warning, names[subject], subject)
		}
	}
	return phrase.New("%s; did you mean the person %q?", warning, subject)
}

// notInDirectory returns nobody if the host has no directory, or while it fails.
func (v *view) notInDirectory(ctx context.Context, people []string) []string {
	unknown, err := v.unlisted(ctx, people)
	if err != nil {
		v.checker.Logger().WarnContext(ctx, "sekisho: looking up people's names failed", "error", err)
	}
	return unknown
}

// meantPerson guesses whom a name stands for: by a spelling that looks the same, or else as the one person of that name.
func (v *view) meantPerson(ctx context.Context, name string, search bool) string {
	prefix := v.editor.UserPrefix
	id := strings.TrimPrefix(name, prefix)
	// A picker puts the prefix before whatever was typed.
	for _, meant := range []string{lint.Respelled(name, prefix), lint.Respelled(id, prefix)} {
		if meant != name && v.editor.identity(meant) && len(v.notInDirectory(ctx, []string{meant})) == 0 {
			return meant
		}
	}
	if !search || id == "" {
		return ""
	}
	if found := v.searchPeople(ctx, id, 2); len(found) == 1 && found[0].Subject != name {
		return found[0].Subject
	}
	return ""
}
