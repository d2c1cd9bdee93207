(* A relational query engine: n times, fills a shop's tables, then plans and runs five reports. *)

type row = int list
type table = Customers | Products | Orders
type database = { customers : row list; products : row list; orders : row list }

type scalar =
  | Column of int
  | Constant of int
  | Plus of scalar * scalar
  | Times of scalar * scalar
  | Over of scalar * int

type condition =
  | Equal of scalar * scalar
  | Less of scalar * scalar
  | Not of condition
  | Both of condition * condition
  | Either of condition * condition

type aggregate = Count | Sum of scalar | Max of scalar

(* A product or a join has the left row's columns, then the right's. A group has its key, then
   its aggregates. Top keeps the rows with the largest values of a scalar. *)
type query =
  | Scan of table
  | Where of condition * query
  | Select of scalar list * query
  | Product of query * query
  | Join of int * int * query * query
  | Group of scalar * aggregate list * query
  | Top of int * scalar * query

(* Rows *)

let rec field column = function
  | [] -> 0
  | value :: rest -> if column = 0 then value else field (column - 1) rest

let rec filter wanted = function
  | [] -> []
  | row :: rest -> if wanted row then row :: filter wanted rest else filter wanted rest

let rec take count = function row :: rest when count > 0 -> row :: take (count - 1) rest | _ -> []

let rec deal rows left right =
  match rows with [] -> (left, right) | row :: rest -> deal rest right (row :: left)

let rec merge (key : row -> int) left right =
  match (left, right) with
  | [], _ -> right
  | _, [] -> left
  | a :: after_a, b :: after_b ->
    if key a >= key b then a :: merge key after_a right else b :: merge key left after_b

let rec sort_down key = function
  | _ :: _ :: _ as rows ->
    let left, right = deal rows [] [] in
    merge key (sort_down key left) (sort_down key right)
  | rows -> rows

(* Indexes: AA trees from a key to the rows that have it. *)

type index = Leaf | Node of int * index * int * row list * index

let skew = function
  | Node (level, Node (left_level, a, left_key, left_rows, b), key, rows, c)
    when left_level = level ->
    Node (level, a, left_key, left_rows, Node (level, b, key, rows, c))
  | index -> index

let level_of = function Leaf -> 0 | Node (level, _, _, _, _) -> level

let split = function
  | Node (level, a, key, rows, Node (_, b, right_key, right_rows, c)) when level_of c = level ->
    Node (level + 1, Node (level, a, key, rows, b), right_key, right_rows, c)
  | index -> index

let rec file fresh row = function
  | Leaf -> Node (1, Leaf, fresh, [ row ], Leaf)
  | Node (level, left, key, rows, right) ->
    if fresh < key then split (skew (Node (level, file fresh row left, key, rows, right)))
    else if fresh > key then split (Node (level, left, key, rows, file fresh row right))
    else Node (level, left, key, row :: rows, right)

let rec index_by key rows index =
  match rows with [] -> index | row :: rest -> index_by key rest (file (key row) row index)

let rec matching wanted = function
  | Leaf -> []
  | Node (_, left, key, rows, right) ->
    if wanted < key then matching wanted left
    else if wanted > key then matching wanted right
    else rows

let rec summarise f index after =
  match index with
  | Leaf -> after
  | Node (_, left, key, rows, right) -> summarise f left (f key rows :: summarise f right after)

(* Running a plan *)

let rec value scalar row =
  match scalar with
  | Column column -> field column row
  | Constant n -> n
  | Plus (a, b) -> value a row + value b row
  | Times (a, b) -> value a row * value b row
  | Over (a, divisor) -> value a row / divisor

let values scalars row = List.map (fun scalar -> value scalar row) scalars

let rec holds condition row =
  match condition with
  | Equal (a, b) -> value a row = value b row
  | Less (a, b) -> value a row < value b row
  | Not inner -> not (holds inner row)
  | Both (a, b) -> holds a row && holds b row
  | Either (a, b) -> holds a row || holds b row

let total rows = function
  | Count -> List.length rows
  | Sum scalar -> List.fold_left (fun sum row -> sum + value scalar row) 0 rows
  | Max scalar -> List.fold_left (fun most row -> Int.max most (value scalar row)) 0 rows

let rec pair_with left partners after =
  match partners with [] -> after | right :: rest -> (left @ right) :: pair_with left rest after

let rec pairs partners = function
  | [] -> []
  | row :: rest -> pair_with row (partners row) (pairs partners rest)

let rec run database = function
  | Scan Customers -> database.customers
  | Scan Products -> database.products
  | Scan Orders -> database.orders
  | Where (condition, source) -> filter (holds condition) (run database source)
  | Select (scalars, source) -> List.map (values scalars) (run database source)
  | Product (left, right) ->
    let partners = run database right in
    pairs (fun _ -> partners) (run database left)
  | Join (left_column, right_column, left, right) ->
    let index = index_by (field right_column) (run database right) Leaf in
    pairs (fun row -> matching (field left_column row) index) (run database left)
  | Group (scalar, aggregates, source) ->
    let index = index_by (value scalar) (run database source) Leaf in
    summarise (fun key rows -> key :: List.map (total rows) aggregates) index []
  | Top (count, scalar, source) -> take count (sort_down (value scalar) (run database source))

(* Planning: moves each condition towards its table, and turns products into joins. *)

let rec width_of = function
  | Scan Orders -> 5
  | Scan _ -> 3
  | Where (_, source) | Top (_, _, source) -> width_of source
  | Select (scalars, _) -> List.length scalars
  | Product (left, right) | Join (_, _, left, right) -> width_of left + width_of right
  | Group (_, aggregates, _) -> 1 + List.length aggregates

let rec scalar_reads allowed = function
  | Column column -> allowed column
  | Constant _ -> true
  | Plus (a, b) | Times (a, b) -> scalar_reads allowed a && scalar_reads allowed b
  | Over (a, _) -> scalar_reads allowed a

let rec reads_only allowed = function
  | Equal (a, b) | Less (a, b) -> scalar_reads allowed a && scalar_reads allowed b
  | Not inner -> reads_only allowed inner
  | Both (a, b) | Either (a, b) -> reads_only allowed a && reads_only allowed b

let rec shift_scalar by = function
  | Column column -> Column (column - by)
  | Constant _ as scalar -> scalar
  | Plus (a, b) -> Plus (shift_scalar by a, shift_scalar by b)
  | Times (a, b) -> Times (shift_scalar by a, shift_scalar by b)
  | Over (a, divisor) -> Over (shift_scalar by a, divisor)

let rec shift by = function
  | Equal (a, b) -> Equal (shift_scalar by a, shift_scalar by b)
  | Less (a, b) -> Less (shift_scalar by a, shift_scalar by b)
  | Not inner -> Not (shift by inner)
  | Both (a, b) -> Both (shift by a, shift by b)
  | Either (a, b) -> Either (shift by a, shift by b)

let rec push_into condition left right rebuild =
  let width = width_of left in
  if reads_only (fun column -> column < width) condition then rebuild (push condition left) right
  else if reads_only (fun column -> column >= width) condition then
    rebuild left (push (shift width condition) right)
  else Where (condition, rebuild left right)

and push condition query =
  match (condition, query) with
  | Both (a, b), _ -> push b (push a query)
  | _, Where (other, source) -> Where (other, push condition source)
  | Equal (Column a, Column b), Product (left, right)
    when a < width_of left && b >= width_of left ->
    Join (a, b - width_of left, left, right)
  | _, Product (left, right) -> push_into condition left right (fun l r -> Product (l, r))
  | _, Join (a, b, left, right) -> push_into condition left right (fun l r -> Join (a, b, l, r))
  | _ -> Where (condition, query)

let rec plan = function
  | Scan _ as query -> query
  | Where (condition, source) -> push condition (plan source)
  | Select (scalars, source) -> Select (scalars, plan source)
  | Product (left, right) -> Product (plan left, plan right)
  | Join (a, b, left, right) -> Join (a, b, plan left, plan right)
  | Group (scalar, aggregates, source) -> Group (scalar, aggregates, plan source)
  | Top (count, scalar, source) -> Top (count, scalar, plan source)

(* The shop: orders (id, customer, product, quantity, day), customers (id, region, age) and
   products (id, category, price). *)

let next seed = seed * 48271 mod 2147483647

let rec generate count seed fields =
  if count = 0 then [] else (count - 1 :: fields seed) :: generate (count - 1) (next seed) fields

let shop seed =
  { customers = generate 60 (next seed) (fun r -> [ r mod 8; 18 + r / 8 mod 60 ]);
    products = generate 40 (next (seed + 1)) (fun r -> [ r mod 6; 1 + r / 6 mod 200 ]);
    orders =
      generate 300 (next (seed + 2)) (fun r ->
        [ r mod 60; r / 60 mod 40; 1 + r / 2400 mod 9; r / 21600 mod 365 ]) }

let same a b = Equal (Column a, Column b)
let under column n = Less (Column column, Constant n)

(* An order in columns 0 to 4, its customer in 5 to 7 and its product in 8 to 10. *)
let sales condition =
  Where (Both (Both (same 1 5, same 2 8), condition),
    Product (Product (Scan Orders, Scan Customers), Scan Products))

let revenue = Times (Column 3, Column 10)

let revenue_by_region =
  Group (Column 6, [ Count; Sum revenue ], sales (Both (under 4 270, Not (under 10 20))))

let best_customers =
  let spending = Group (Column 5, [ Count; Sum revenue ], sales (Either (under 7 30, under 9 3))) in
  Top (10, Column 2, Where (Not (under 1 2), spending))

let busiest_weeks =
  Top (5, Column 1, Group (Over (Column 4, 7), [ Count; Max (Column 3) ], Scan Orders))

let repeat_orders =
  let repeated = Both (same 1 6, Both (same 2 7, Less (Column 4, Column 9))) in
  Select ([ Column 1; Plus (Column 3, Column 8) ],
    Where (Both (repeated, under 3 5), Product (Scan Orders, Scan Orders)))

let bundles =
  Top (20, Plus (Column 2, Column 5),
    Where (Both (under 1 2, Not (under 4 4)), Product (Scan Products, Scan Products)))

let rec hash_row hash = function
  | [] -> hash
  | value :: rest -> hash_row ((hash * 31 + value) mod 1000003) rest

let rec rounds round sum =
  if round = 0 then sum
  else
    let database = shop (3 * round) in
    let report query = List.fold_left hash_row 0 (run database (plan query)) in
    rounds (round - 1)
      (sum + report revenue_by_region + report best_customers + report busiest_weeks
       + report repeat_orders + report bundles)

let () = Printf.printf "%d\n" (rounds (int_of_string Sys.argv.(1)) 0)
