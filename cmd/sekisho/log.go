package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/sekisho-go/sekisho/adapter"
)

type history struct {
	Revision int64          `json:"revision"` // the current one
	Entries  []historyEntry `json:"entries"`
	// Before is the --before of the next page, or 0 after the last.
	Before int64 `json:"before,omitempty"`
}

type historyEntry struct {
	Revision  int64         `json:"revision"`
	Time      time.Time     `json:"time"`
	Author    string        `json:"author"`
	Reason    string        `json:"reason"`
	Outside   bool          `json:"outside"`
	Reordered bool          `json:"reordered"`
	Added     []adapter.Row `json:"added"`
	Removed   []adapter.Row `json:"removed"`
	Omitted   int           `json:"omitted"`
}

func (h history) describe(p page) {
	if len(h.Entries) == 0 {
		p.linef("No entries; the policy is at revision %d.", h.Revision)
	}
	for i, e := range h.Entries {
		if i > 0 {
			p.linef("")
		}
		if e.Outside {
			e.Author = "(outside edit)"
		}
		p.linef("Revision %d  %s  %s", e.Revision, e.Time.Format(time.RFC3339), e.Author)
		if e.Reason != "" {
			p.linef("  Reason: %s", e.Reason)
		}
		p.rows("  - ", e.Removed, 0)
		p.rows("  + ", e.Added, 0)
		if e.Omitted > 0 {
			p.linef("  … and %d more (--rows 0 lists all)", e.Omitted)
		}
		if e.Reordered {
			p.linef("  The order of the rows changed.")
		}
	}
	if h.Before > 0 {
		p.linef("")
		p.linef("There are older entries: --before %d", h.Before)
	}
}

func (a *app) logCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "log",
		Short: "Show the history, newest first",
		Long:  logHelp,
		Example: `  sekisho log --subject user:7
  sekisho log --revision 12 --rows 0`,
		Args: cobra.NoArgs,
	}
	var query adapter.HistoryQuery
	flags := cmd.Flags()
	flags.StringVar(&query.Subject, "subject", "", "only the rows of this `SUBJECT`")
	flags.StringVar(&query.Domain, "domain", "", "only the rows in exactly this `DOMAIN`")
	flags.StringVar(&query.Author, "author", "", "only the changes by this `AUTHOR`")
	flags.Int64Var(&query.Revision, "revision", 0, "only revision `N`")
	flags.Int64Var(&query.Before, "before", 0, "only revisions before `N`")
	limit := flags.Int("limit", 20, "at most `N` entries; 0 for all")
	flags.IntVar(&query.MaxRows, "rows", listedRows, "at most `N` rows of each entry; 0 for all")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if query.Revision < 0 || query.Before < 0 || *limit < 0 || query.MaxRows < 0 {
			return usagef("the numbers must not be negative")
		}
		store, err := a.open(cmd.Context(), readOnly)
		if err != nil {
			return err
		}
		if *limit > 0 {
			query.Limit = max(*limit+1, 0) // one more tells whether there is a next page
		}
		entries, err := store.History(cmd.Context(), query)
		if err != nil {
			return err
		}
		current, err := store.Revision(cmd.Context())
		if err != nil {
			return err
		}
		h := history{Revision: current.Number, Entries: []historyEntry{}}
		if *limit > 0 && len(entries) > *limit {
			entries = entries[:*limit]
			h.Before = entries[*limit-1].Revision.Number
		}
		for _, e := range entries {
			h.Entries = append(h.Entries, historyEntry{
				Revision: e.Revision.Number, Time: e.Time.UTC(), Author: e.Author, Reason: e.Reason, Outside: e.Outside,
				Reordered: e.Reordered, Added: bare(e.Added), Removed: bare(e.Removed), Omitted: e.Omitted,
			})
		}
		return a.print(h)
	}
	return cmd
}
