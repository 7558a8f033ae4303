// CGAL's estimators at several settings, for accuracy.py. It reads a PLY file, and writes five doubles for each
// setting and vertex: the normal, H and K.

#include <CGAL/Monge_via_jet_fitting.h>
#include <CGAL/Polygon_mesh_processing/compute_normal.h>
#include <CGAL/Polygon_mesh_processing/interpolated_corrected_curvatures.h>
#include <CGAL/Polygon_mesh_processing/measure.h>
#include <CGAL/Simple_cartesian.h>
#include <CGAL/Surface_mesh.h>

#include <cstdio>
#include <unordered_set>

using Kernel = CGAL::Simple_cartesian<double>;
using Mesh = CGAL::Surface_mesh<Kernel::Point_3>;
using Vertex = Mesh::Vertex_index;
namespace pmp = CGAL::Polygon_mesh_processing;

void emit(const Kernel::Vector_3& normal, double mean, double gauss) {
    const double row[] = {normal.x(), normal.y(), normal.z(), mean, gauss};
    std::fwrite(row, sizeof row, 1, stdout);
}

// Whole rings around a vertex, itself first, until there are enough points.
std::vector<Kernel::Point_3> neighbourhood(const Mesh& mesh, Vertex centre, std::size_t fewest) {
    std::vector<Vertex> found{centre};
    std::unordered_set<Vertex> seen{centre};
    for (std::size_t next = 0; found.size() < fewest && next < found.size();)
        for (const std::size_t ring_end = found.size(); next < ring_end; ++next)
            for (Vertex other : vertices_around_target(mesh.halfedge(found[next]), mesh))
                if (seen.insert(other).second) found.push_back(other);
    std::vector<Kernel::Point_3> points;
    for (Vertex vertex : found) points.push_back(mesh.point(vertex));
    return points;
}

void jets(const Mesh& mesh, int degree, std::size_t fewest) {
    for (Vertex vertex : mesh.vertices()) {
        const auto points = neighbourhood(mesh, vertex, fewest);
        auto form = CGAL::Monge_via_jet_fitting<Kernel>()(points.begin(), points.end(), degree, 2);
        form.comply_wrt_given_normal(pmp::compute_vertex_normal(vertex, mesh));
        // A Monge form is positive where the surface bends towards its normal.
        const double k1 = -form.principal_curvatures(0), k2 = -form.principal_curvatures(1);
        emit(form.normal_direction(), (k1 + k2) / 2, k1 * k2);
    }
}

void corrected_measures(Mesh& mesh, double radius) {
    auto mean = mesh.add_property_map<Vertex, double>("v:mean").first;
    auto gauss = mesh.add_property_map<Vertex, double>("v:gauss").first;
    pmp::interpolated_corrected_curvatures(
        mesh, CGAL::parameters::vertex_mean_curvature_map(mean).vertex_Gaussian_curvature_map(gauss).ball_radius(radius));
    for (Vertex vertex : mesh.vertices()) emit(pmp::compute_vertex_normal(vertex, mesh), mean[vertex], gauss[vertex]);
}

int main(int count, char** arguments) {
    Mesh mesh;
    if (count != 2 || !CGAL::IO::read_PLY(arguments[1], mesh)) return 1;
    for (std::size_t fewest : {7, 16, 32, 80}) jets(mesh, 2, fewest);
    for (std::size_t fewest : {18, 32, 80, 200}) jets(mesh, 4, fewest);
    double total = 0;
    for (auto edge : mesh.edges()) total += pmp::edge_length(edge, mesh);
    for (double edges : {-1, 1, 2, 4}) corrected_measures(mesh, edges * total / mesh.number_of_edges());
}
