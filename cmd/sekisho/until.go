package main

import (
	"slices"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/ending"
)

const untilUsage = "end the grant at `TIME`: RFC 3339, or a date, which lasts through that day in this machine's time zone"

// endOf reads --until. An empty one is a script's unset variable, and must not make a grant for good.
func endOf(until string) (time.Time, error) {
	end, ok := ending.Parse(until, time.Local)
	if !ok {
		return end, usagef("--until takes a date such as 2027-01-31, or a time such as 2027-01-31T18:00:00+09:00, and %q is neither", until)
	}
	if !time.Now().Before(end) {
		return end, usagef("--until %s means %s, which has passed", until, localTime(end))
	}
	return end, nil
}

func localTime(t time.Time) string { return t.Local().Format(time.RFC3339) }

// tellOfEnds says what the rows of a change do not show at a glance.
func (a *app) tellOfEnds(effect adapter.Entry) {
	now, hadEnd := time.Now(), map[adapter.Row]bool{}
	for _, stored := range effect.Removed {
		if _, ends := stored.Row.End(); ends {
			hadEnd[stored.Row.WithoutEnd()] = true
		}
	}
	var running, ended, forGood int
	for _, stored := range effect.Added {
		switch end, ends := stored.Row.End(); {
		case ends && now.Before(end):
			running++
		case ends:
			ended++
		case hadEnd[stored.Row]:
			forGood++
		}
	}
	if ended > 0 {
		a.notef("the change has %s whose end has passed; such a row is kept, and gives nothing", count(ended, "grant"))
	}
	if forGood > 0 {
		a.notef("the change takes the end off %s", count(forGood, "grant"))
	}
	if m, err := a.model(); running > 0 && err == nil && !m.CanSkipBadRows() {
		a.notef("%s", ending.UnseenBan)
	}
}

// displaced returns a test for the stored rows that a change removes by naming their grant, as the adapter does.
func displaced(change adapter.Change) func(adapter.Row) bool {
	doomed := setOf(change.Remove)
	named := map[adapter.Row]bool{}
	for _, row := range change.Add {
		named[row.WithoutEnd()] = true
	}
	return func(row adapter.Row) bool {
		lasting := row.WithoutEnd()
		selects := func(f adapter.Filter) bool { return f.Type == row.Type && f.Value == lasting.Values[f.Field] }
		return change.Replace || doomed[row] || doomed[lasting] || named[lasting] || slices.ContainsFunc(change.RemoveWhere, selects)
	}
}
