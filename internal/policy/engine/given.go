package engine

import (
	"slices"
	"strings"

	"github.com/casbin/casbin/v2/constant"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/chain"
	"github.com/sekisho-go/sekisho/internal/policy/index"
)

// This file tells a right that someone was given from one that a model hands out by itself.

// Gives is Allows, but for what is allowed only because no row denies it.
func (m *Model) Gives(x *index.Index, request Request) (bool, error) {
	if allowed, err := m.Allows(x, request); !allowed || err != nil || m.effect != constant.DenyOverrideEffect {
		return allowed, err
	}
	var gives bool
	err := m.withEvaluator(x, &request, func(e *evaluator) (err error) {
		effect := e.enforcer.GetModel()["e"]["e"] // the evaluator's own copy
		effect.Value = constant.AllowOverrideEffect
		defer func() { effect.Value = m.effect }()
		gives, err = e.decide(nil)
		return err
	})
	return gives && err == nil, err
}

// Names that no policy has.
const (
	trialRole   = "\x01role"
	trialDomain = "\x01:1"
	otherDomain = "\x02:2"
)

// Unearned tries a subject on made-up policies. It says who would hold a permission
// in "*" without being given it there, or returns "". A verdict that fails shows nothing.
func (m *Model) Unearned(subject, object, action string) string {
	gives := func(rows []adapter.Row, target string) (bool, error) {
		stored := make([]adapter.StoredRow, len(rows))
		for i, row := range rows {
			stored[i] = adapter.StoredRow{ID: int64(i + 1), Row: row}
		}
		return m.Gives(m.NewIndex().Apply(nil, stored), Request{Subject: subject, Target: target, Chain: chain.OfName(target), Object: object, Action: action})
	}
	if yes, err := gives(nil, chain.Everything); yes && err == nil {
		return "everyone, without any row"
	}

	row := func(subject, domain string) adapter.Row {
		return m.trialRow([...]string{subject, domain, object, action})
	}
	var policies [][]adapter.Row
	if direct := row(subject, trialDomain); slices.Contains(direct.Values[:], trialDomain) {
		policies = append(policies, []adapter.Row{direct})
	}
	if m.widths["g"] == 3 {
		grant := adapter.Row{Type: "g", Values: [6]string{subject, trialRole, trialDomain}}
		policies = append(policies, []adapter.Row{grant, row(trialRole, trialDomain)}, []adapter.Row{grant, row(trialRole, chain.Everything)})
	}
	for _, rows := range policies {
		if yes, err := gives(rows, chain.Everything); !yes || err != nil {
			continue
		}
		if yes, err := gives(rows, otherDomain); !yes && err == nil {
			return "whoever holds it in one domain"
		}
	}
	return ""
}

// trialRow returns a row that allows, with each value in the column that the matcher, or else its name or place, suggests.
func (m *Model) trialRow(values [4]string) adapter.Row {
	row := adapter.Row{Type: "p"}
	for i := range m.columns {
		row.Values[i] = "1" // fit for a priority
	}
	for i, f := range m.request {
		at := m.places[f]
		if at == index.Free {
			at = slices.Index(m.columns, strings.Replace(m.casbin["r"]["r"].Tokens[i], "r_", "p_", 1))
		}
		if at < 0 && i < len(m.columns) && row.Values[i] == "1" && !slices.Contains(m.places[:], i) {
			at = i
		}
		if at >= 0 {
			row.Values[at] = values[f]
		}
	}
	if m.effectAt != index.Free {
		row.Values[m.effectAt] = allowEffect
	}
	return row
}
