package main

import (
	"net/http"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/matcher"
	"github.com/sekisho-go/sekisho/middleware"
)

// This file shows, lists and updates the rows of any table. remove.go deletes them.

// show answers with the row that the route's rule has checked and loaded, in one statement.
func show[Row any, ID matcher.ID](op *sekisho.Operation[ID]) gin.HandlerFunc {
	return func(c *gin.Context) { c.JSON(http.StatusOK, middleware.Row[Row](c, op)) }
}

// listRows answers with a page of the rows that the user may view. A condition is optional, as for GORM's Find.
func listRows[Row keyed](s *server, c *gin.Context, where ...any) error {
	user, err := s.guard.Subject(c)
	if err != nil {
		return err
	}
	// This handle holds only what the user may view, however a query joins or preloads it.
	visible := s.authz.Visible(c, s.db, user, ViewComic, ViewEpisode, ViewTerm)
	return renderPage[Row](c, visible, where...)
}

// updateRow writes a change that the route's rule has checked, and answers with the row as it then is.
func updateRow[Row any, ID matcher.ID](s *server, c *gin.Context, id ID, change any) error {
	var updated Row
	err := s.write(c, func(tx *gorm.DB, _ *sekisho.Authorizer) error {
		if err := tx.Model(new(Row)).Where("id = ?", id).Updates(change).Error; err != nil {
			return err
		}
		return tx.Take(&updated, "id = ?", id).Error
	})
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, updated)
	return nil
}
