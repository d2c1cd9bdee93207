let rec safe (queen : int) distance = function
  | [] -> true
  | q :: rest ->
    queen <> q && queen <> q + distance && queen + distance <> q && safe queen (distance + 1) rest

let rec add_safe queen row rows =
  if queen = 0 then rows
  else if safe queen 1 row then add_safe (queen - 1) row ((queen :: row) :: rows)
  else add_safe (queen - 1) row rows

let rec extend size acc = function
  | [] -> acc
  | row :: rest -> extend size (add_safe size row acc) rest

let rec solutions size queens =
  if queens = 0 then [ [] ] else extend size [] (solutions size (queens - 1))

let () =
  let n = int_of_string Sys.argv.(1) in
  Printf.printf "%d\n" (List.length (solutions n n))
