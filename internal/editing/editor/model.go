package editor

import (
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/base/phrase"
	"github.com/sekisho-go/sekisho/internal/policy/engine"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// This file is what the editor needs to know of the host's model.

// ModelError says what in the model keeps the editor from following roles. Only callers in "*" can get it.
type ModelError struct{ cause error }

func (e *ModelError) Error() string { return e.Phrase().Error() }

// Phrase lets the page word the error.
func (e *ModelError) Phrase() *phrase.Phrase {
	return phrase.New("the model does not tell who may do what: %v", e.cause)
}

func (e *ModelError) Unwrap() error { return fault.ErrUnsupported }

// CheckModel refuses a model under which the editor would let in people whom nobody has let in.
func (e *Editor) CheckModel() error {
	model := e.Checker.Model()
	if !model.Asks() {
		return fault.Misuse("the model's request lacks a subject, an object or an action, so policy, Edit cannot be told from other rights")
	}
	for _, action := range []string{editAction, watchAction} {
		if who := model.Unearned(e.UserPrefix+unnamed, policyObject, action); who != "" {
			return fault.Misuse(`the matcher gives policy, %s in * to %s; add r.obj != "policy" to the clause that does`, action, who)
		}
	}
	return nil
}

func (v *view) standard() bool { return v.model.Standard() }
func (v *view) ordinary() bool { return v.model.Ordinary() == nil }

// unfollowable returns nil under an ordinary model.
func (v *view) unfollowable() error {
	if err := v.model.Ordinary(); err != nil {
		return &ModelError{err}
	}
	return nil
}

// flat reports whether the matcher sees a target and nothing that it lies in. Any thing is then a domain of its own.
func (v *view) flat() bool { return v.ordinary() && !v.model.Resolves() }

// domainless reports whether every row is in "*".
func (v *view) domainless() bool {
	return v.ordinary() && v.columns.Domain == index.Free && v.columns.GrantWidth < 3
}

// delegates reports whether the policy's own permissions count below "*".
func (v *view) delegates() bool {
	return v.standard() || v.editor.DomainEditors && v.ordinary() && (v.model.Resolves() || v.model.ReadsTarget())
}

// super returns the matcher's own clause for a name, preferring one that extends to its holders.
func (v *view) super(name string) (found engine.Super, ok bool) {
	for _, s := range v.supers {
		if s.Name == name && !found.ByRole {
			found, ok = s, true
		}
	}
	return found, ok
}

func (v *view) isSuper(name string) bool {
	_, ok := v.super(name)
	return ok
}

func (v *view) isSuperRole(name string) bool {
	s, _ := v.super(name)
	return s.ByRole
}

// Model is what a client needs to make rows of the model's own shape.
type Model struct {
	// Unsupported says what is in the way, if the model is not ordinary. The rest is then empty.
	Unsupported string  `json:"unsupported,omitempty"`
	Grant       []Field `json:"grant"`
	Permission  []Field `json:"permission"`
	Denies      bool    `json:"denies"`
	// Nested says that the matcher sees the domains that a target lies in.
	Nested bool     `json:"nested"`
	Supers []string `json:"supers"`
}

// Field is one value of a row.
type Field struct {
	Name  string         `json:"name"`
	Means engine.Meaning `json:"means,omitempty"`
}

func (v *view) describeModel() Model {
	m := Model{Grant: []Field{}, Permission: []Field{}, Supers: []string{}}
	if err := v.unfollowable(); err != nil {
		m.Unsupported = err.Error()
		return m
	}
	c := &v.columns
	for _, f := range engine.GrantFields()[:c.GrantWidth] {
		m.Grant = append(m.Grant, Field{string(f.Means), f.Means})
	}
	means := map[int]engine.Meaning{c.Subject: engine.Subject, c.Domain: engine.Domain, c.Object: engine.Object, c.Action: engine.Action, c.Effect: engine.Effect}
	for i, name := range c.Names {
		m.Permission = append(m.Permission, Field{name, means[i]})
	}
	m.Denies, m.Nested = v.model.Denies(), v.model.Resolves()
	m.Supers = sorted(setOf(mapped(v.supers, func(s engine.Super) string { return s.Name })))
	return m
}
