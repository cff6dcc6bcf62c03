package editor

import (
	"context"
	"time"

	"github.com/sekisho-go/sekisho/adapter"
)

// Origin is who added a row, and when. A change of its end adds it anew.
type Origin struct {
	By *Name     `json:"by"`
	At time.Time `json:"at"`
	// Outside says that another program wrote the row. At is then when that was noticed.
	Outside bool `json:"outside,omitempty"`
	// Outsider says that the author is a person who may not edit there now, as after a move to another department.
	Outsider bool `json:"outsider,omitempty"`
}

// origins traces the policy rows among some that the caller may see, in and around the place that a chain starts at.
// It leaves out those that are older than history.
func (v *view) origins(ctx context.Context, rows []sourced, chain []string) (map[sourced]*Origin, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	stored := mapped(kept(rows, sourced.stored), func(s sourced) adapter.Row { return s.row })
	if len(stored) == 0 {
		return nil, nil
	}
	entries, err := v.checker.Adapter().Origins(ctx, stored)
	if err != nil {
		return nil, err
	}
	origins, byOthers := make(map[sourced]*Origin, len(entries)), map[string][]sourced{}
	for row, entry := range entries {
		origin := &Origin{By: v.subject(entry.Author), At: entry.Time.UTC(), Outside: entry.Outside}
		origins[sourced{row: row}] = origin
		if origin.By.Person && !entry.Outside && entry.Author != v.caller {
			byOthers[entry.Author] = append(byOthers[entry.Author], sourced{row: row})
		}
	}
	outsiders, err := v.beyondAuthors(ctx, byOthers, chain)
	for _, s := range outsiders {
		origins[s].Outsider = true
	}
	return origins, err
}

// beyondAuthors returns the rows in whose domains their authors may not edit.
func (v *view) beyondAuthors(ctx context.Context, byAuthor map[string][]sourced, chain []string) ([]sourced, error) {
	if len(byAuthor) == 0 {
		return nil, nil
	}
	var authors []string
	for author := range byAuthor {
		authors = append(authors, author)
	}
	edit, x := Permission{policyObject, editAction}, v.extras().only(v.governs)
	if err := x.bring(ctx, authors...); err != nil {
		return nil, err
	}
	if err := x.forward(ctx, authors, throughout(chain[0]), v.leadsTo([]Permission{edit}, v.index), v.index); err != nil || len(x.tooMany) > 0 {
		return nil, err
	}
	rows := x.over(v.index)
	lacks := func(author, domain string) bool {
		if v.chains[domain] == nil {
			return false
		}
		allowed, err := v.allows(rows, author, v.chains[domain], edit)
		return !allowed && err == nil
	}
	var beyond []sourced
	for _, author := range authors {
		if !lacks(author, everywhere) || v.standard() && !lacks(author, chain[0]) {
			continue
		}
		own := byAuthor[author]
		if err := v.resolve(ctx, mapped(own, func(s sourced) string { return v.domainField(s.row) })); err != nil {
			return nil, err
		}
		beyond = append(beyond, kept(own, func(s sourced) bool { return lacks(author, v.domainField(s.row)) })...)
	}
	return beyond, nil
}
