package drive_test

import (
	"slices"
	"testing"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/bench/internal/drive"
	"github.com/sekisho-go/sekisho/internal/testdb"
)

func TestTheFilledTablesAgreeWithTheReference(t *testing.T) {
	for _, name := range testdb.Dialects() {
		t.Run(name, func(t *testing.T) {
			db := testdb.Open(t, testdb.URL(t, name))
			for _, d := range []drive.Drive{drive.Small(), drive.Small().Crowded()} {
				if err := d.Fill(t.Context(), db); err != nil {
					t.Fatal(err)
				}
				service, err := d.Open(t.Context(), db)
				if err != nil {
					t.Fatal(err)
				}
				t.Cleanup(func() { _ = service.Close() })
				for _, user := range []int{drive.BigOwner, drive.FirstUser, 57, d.Users + 1, d.Users + 2, d.Members + 1, d.Members + 2} {
					var all, want []int64
					for document := 1; document <= d.Documents; document++ {
						if all = append(all, int64(document)); d.PathOf(user, document) != drive.Denied {
							want = append(want, int64(document))
						}
					}
					got, err := service.Read.Filter(t.Context(), service.Authorizer, sekisho.User(user), all...)
					if err != nil || !slices.Equal(got, want) || user == drive.BigOwner && len(got) != d.Documents/2 {
						t.Errorf("with %d members, user %d may read %d documents (%v), and the reference says %d", d.Members, user, len(got), err, len(want))
					}
				}
			}
		})
	}
}
