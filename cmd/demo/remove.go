package main

import (
	"net/http"
	"slices"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
)

// removal deletes some rows of one table, and returns their names in the policy.
type removal func(tx *gorm.DB) (refs []string, err error)

func rowsOf[ID matcher.ID, Row any](kind *matcher.Kind[ID], table *Row, where string, arg any) removal {
	return func(tx *gorm.DB) (refs []string, err error) {
		var ids []ID
		if err := tx.Model(table).Where(where, arg).Pluck("id", &ids).Error; err != nil {
			return nil, err
		}
		for _, id := range ids {
			refs = append(refs, kind.Ref(id))
		}
		return refs, tx.Where(where, arg).Delete(table).Error
	}
}

// deleteRows deletes a thing, its children, and every policy row that names one of them, in one transaction.
// Without the purge, a later comic with the same ID would inherit its grants.
func (s *server) deleteRows(c *gin.Context, parentsFirst ...removal) error {
	user, err := s.guard.Subject(c)
	if err != nil {
		return err
	}
	err = s.write(c, func(tx *gorm.DB, authz *sekisho.Authorizer) error {
		var gone []string
		for _, remove := range slices.Backward(parentsFirst) { // children are found through their parents
			refs, err := remove(tx)
			if err != nil {
				return err
			}
			gone = append(gone, refs...)
		}
		_, err := authz.Apply(c, sekisho.Change{Purge: gone, Author: string(user), Reason: "DELETE " + c.Request.URL.Path})
		return err
	})
	if err != nil {
		return err
	}
	c.Status(http.StatusNoContent)
	return nil
}
