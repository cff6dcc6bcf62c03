package main

import (
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"strconv"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"
)

const (
	defaultLimit = 50
	maxLimit     = 1000
)

type list[T any] struct {
	Items     []T   `json:"items"`
	NextAfter int64 `json:"next_after,omitempty"` // the "after" of the next page, if there is one
}

type page struct{ after, limit int64 }

func pageOf(c *gin.Context) (page, error) {
	query, err := url.ParseQuery(c.Request.URL.RawQuery)
	if err != nil {
		return page{}, badRequest(fmt.Errorf("the query is malformed: %w", err))
	}
	after, afterErr := number(query, "after", 0, 0, math.MaxInt64)
	limit, limitErr := number(query, "limit", defaultLimit, 1, maxLimit)
	if err := errors.Join(afterErr, limitErr); err != nil {
		return page{}, badRequest(err)
	}
	return page{after, limit}, nil
}

func number(query url.Values, name string, fallback, least, most int64) (int64, error) {
	values := query[name]
	if len(values) == 0 {
		return fallback, nil
	}
	if len(values) > 1 {
		return 0, fmt.Errorf("%s is given more than once", name)
	}
	n, err := strconv.ParseInt(values[0], 10, 64)
	if err != nil || n < least || n > most || strconv.FormatInt(n, 10) != values[0] {
		return 0, fmt.Errorf("%s must be a plain integer from %d to %d, not %.32q", name, least, most, values[0])
	}
	return n, nil
}

func validPage(c *gin.Context) error {
	_, err := pageOf(c)
	return err
}

// keyed is a row that tells its ID.
type keyed interface{ key() int64 }

// renderPage answers with the page of rows that the request asks for.
func renderPage[T keyed](c *gin.Context, rows *gorm.DB, where ...any) error {
	page, err := pageOf(c)
	if err != nil {
		return err
	}
	answer := list[T]{Items: []T{}}
	// One row more than the page holds tells whether another page follows.
	if err := rows.Where("id > ?", page.after).Order("id").Limit(int(page.limit)+1).Find(&answer.Items, where...).Error; err != nil {
		return queryError(err)
	}
	if len(answer.Items) > int(page.limit) {
		answer.Items = answer.Items[:page.limit]
		answer.NextAfter = answer.Items[page.limit-1].key()
	}
	c.JSON(http.StatusOK, answer)
	return nil
}
