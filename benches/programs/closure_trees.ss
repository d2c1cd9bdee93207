;; Fills, searches and folds binary search trees that are nothing but closures.
(import (chezscheme))

(define leaf (lambda (if-leaf) (lambda (if-node) (if-leaf 0))))
(define (node left key right) (lambda (if-leaf) (lambda (if-node) (((if-node left) key) right))))

(define (insert new tree)
  ((tree (lambda (_) (node leaf new leaf)))
   (lambda (left)
     (lambda (key)
       (lambda (right)
         (cond [(< new key) (node (insert new left) key right)]
               [(> new key) (node left key (insert new right))]
               [else tree]))))))

(define (member? wanted tree)
  ((tree (lambda (_) #f))
   (lambda (left)
     (lambda (key)
       (lambda (right)
         (cond [(< wanted key) (member? wanted left)]
               [(> wanted key) (member? wanted right)]
               [else #t]))))))

(define (fold f acc tree)
  ((tree (lambda (_) acc))
   (lambda (left) (lambda (key) (lambda (right) (fold f ((f (fold f acc left)) key) right))))))

(define (next seed) (remainder (* seed 48271) 2147483647))

(define (fill count seed tree)
  (if (= count 0) tree (fill (- count 1) (next seed) (insert (remainder seed 4001) tree))))

(define (hits count seed tree found)
  (if (= count 0)
      found
      (hits (- count 1) (next seed) tree
            (if (member? (remainder seed 4001) tree) (+ found 1) found))))

(define (rounds turn total)
  (if (= turn 0)
      total
      (let* ([tree (fill 1000 (next turn) leaf)]
             [mix (lambda (hash) (lambda (key) (remainder (+ (* hash 31) key) 1000003)))]
             [digest (fold mix 0 tree)])
        (rounds (- turn 1) (+ total digest (hits 1000 (next (+ turn 1)) tree 0))))))

(display (rounds 1000 0))
(newline)
